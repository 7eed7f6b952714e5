function w = hbot_binary(B, y, k)
%HBOT_BINARY Solve the binary S2, (2.3), by enumeration.
%   w = HBOT_BINARY(B, y, k) minimises norm(y - B*w) over the vectors w with
%   k ones and n - k zeros. Among supports that tie up to rounding, it takes
%   the lexicographically first. It refuses more than 5e6 supports.
%
%   See also HBOT, HBOTP, HBOT_CENTER.

[B, y, k] = check_problem(B, y, k);
[B, y] = rescale_problem(B, y);
tol = tolerances();
n = size(B, 2);
if gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1) > log(tol.max_supports)
    error('hbot:tooLarge', ['Too many ways to choose %d of %d columns. ' ...
        'Use hbrot or hbrotp, or pass a solver as opts.compress.'], k, n);
end
if k == n
    w = ones(n, 1);
    return
end

supports = sortrows(nchoosek(1:n, k));
count = size(supports, 1);
residuals = zeros(1, count);
block = 4096;   % supports per batch, to bound the memory
for first = 1:block:count
    batch = first:min(first + block - 1, count);
    R = repmat(y, 1, numel(batch));
    for j = 1:k
        R = R - B(:, supports(batch, j));
    end
    residuals(batch) = column_norms(R);
end

tied = residuals <= min(residuals) + tol.tie * problem_scale(B, y, k);
w = zeros(n, 1);
w(supports(find(tied, 1), :)) = 1;
end
