function [x, trace] = hbrotp(A, y, k, opts)
%HBROTP Heavy-ball-based relaxed optimal k-thresholding pursuit.
%   [x, trace] = HBROTP(A, y, k, opts) seeks a k-sparse x with A*x close to y.
%   Equation numbers refer to Sun, Zhou and Zhao, J. Sci. Comput. 96, 93 (2023).
%
%   opts is an optional struct with any of these fields (defaults in brackets):
%     alpha     step size in (2.2) [5]
%     beta      momentum in (2.2) [0.2]
%     omega     compressions per iteration [1]
%     x0, x1    starting points [zeros]
%     max_iter  iterations of S1-S3; one returns x^2 [50]
%     tol       stop once norm(y - A*x) <= tol, which x^1 may already meet;
%               a negative value never stops early [1e-13*norm(y)]
%     compress  solver of S2, w = compress(B, y, k) with B = A*diag(v)
%               [@hbot_center]
%
%   After P iterations, trace has the fields
%     X  n x (P+2)      x^0, ..., x^(P+1)
%     U  n x P          u^1, ..., u^P
%     W  n x omega x P  W(:, j, p) is w^(j) of iteration p
%   and alpha, beta and omega, so that hbot audit reads: save trace.mat A y k trace
%
%   See also HBROT, HBOT, HBOTP, HBOT_CENTER.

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
    x_sharp = hard_threshold(v, k);                     % S3
    x_previous = x;
    x = pursue(A, y, find(x_sharp));                    % (2.6)
    trace.U(:, p) = u;
    trace.X(:, p + 2) = x;
end
end
