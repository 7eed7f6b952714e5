function [x, trace] = hbot(A, y, k, opts)
%HBOT Heavy-ball-based optimal k-thresholding.
%   [x, trace] = HBOT(A, y, k, opts) takes the options of HBROTP and returns
%   the same trace. Here omega must be 1, and the defaults are alpha = 1.1,
%   beta = 0.1 and compress = @hbot_binary, which suits small problems only.
%
%   See also HBOTP, HBROTP, HBOT_BINARY.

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
    x = u .* w;                                         % S3
    trace.U(:, p) = u;
    trace.W(:, 1, p) = w;
    trace.X(:, p + 2) = x;
end
end
