function [x, trace] = hbrot(A, y, k, opts)
%HBROT Heavy-ball-based relaxed optimal k-thresholding.
%   [x, trace] = HBROT(A, y, k, opts) is HBROTP without the pursuit (2.6).
%   The options, their defaults and the trace are those of HBROTP.
%
%   See also HBROTP, HBOT_CENTER.

if nargin < 4
    opts = struct();
end
[A, y, k, opts, trace] = prepare(A, y, k, opts, 'relaxed');
x_previous = opts.x0;
x = opts.x1;

for p = 1:opts.max_iter
    if norm(y - A*x) <= opts.tol
        break
    end
    u = heavy_ball_step(A, y, x, x_previous, opts);     % S1, (2.2)
    v = u;
    for j = 1:opts.omega                                % S2, (2.5)
        w = compress(A, v, y, k, opts);
        v = v .* w;
        trace.W(:, j, p) = w;
    end
    x_previous = x;
    x = hard_threshold(v, k);                           % S3
    trace.U(:, p) = u;
    trace.X(:, p + 2) = x;
end
end
