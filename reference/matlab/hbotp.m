function [x, trace] = hbotp(A, y, k, opts)
%HBOTP Heavy-ball-based optimal k-thresholding pursuit.
%   [x, trace] = HBOTP(A, y, k, opts) is HBOT with the pursuit (2.4).
%   The options, their defaults and the trace are those of HBOT.
%
%   See also HBOT, HBROTP, HBOT_BINARY.

if nargin < 4
    opts = struct();
end
[A, y, k, opts, trace] = prepare(A, y, k, opts, 'binary');
x_previous = opts.x0;
x = opts.x1;

for p = 1:opts.max_iter
    if norm(y - A*x) <= opts.tol
        break
    end
    u = heavy_ball_step(A, y, x, x_previous, opts);     % S1, (2.2)
    w = compress(A, u, y, k, opts);                     % S2, (2.3)
    x_previous = x;
    x = pursue(A, y, find(u .* w));                     % S3, (2.4)
    trace.U(:, p) = u;
    trace.W(:, 1, p) = w;
    trace.X(:, p + 2) = x;
end
end
