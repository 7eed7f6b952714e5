function N = null_directions(B)
%NULL_DIRECTIONS A basis of the vectors d with B*d = 0 and sum(d) = 0.
%   Near convergence the columns of B differ by many orders of magnitude, so
%   each is judged against its own length, which NULL does not do. Entries of N
%   that are zero up to rounding are exactly zero.

tol = tolerances();
[m, n] = size(B);
if n < 2
    N = zeros(n, 0);
    return
end
norms = column_norms(B);
[~, pivot] = min(norms);
others = [1:pivot - 1, pivot + 1:n];
M = B(:, others) - B(:, pivot);     % the sum eliminates the shortest column
norms = norms(others);

% Modified Gram-Schmidt, longest remainder first, with a unit diagonal in R.
basic = zeros(1, 0);
R = zeros(0, n - 1);
for row = 1:min(m, n - 1)
    remainders = column_norms(M);
    dependent = remainders <= tol.rank * norms;
    if all(dependent)
        break
    end
    M(:, dependent) = 0;
    [longest, j] = max(remainders .* ~dependent);
    q = M(:, j) / longest;
    along = q'*M;
    M = M - q*along;
    M(:, j) = 0;
    basic(row) = j;
    R(row, :) = along / longest;
end

rest = setdiff(1:n - 1, basic);
N = zeros(n, numel(rest));
if isempty(rest)
    return
end
N(others(rest), :) = eye(numel(rest));
if ~isempty(basic)
    C = R(:, basic) \ R(:, rest);
    C(abs(C) .* norms(basic)' <= tol.rank * norms(rest)) = 0;
    N(others(basic), :) = -C;
end
total = sum(N, 1);
total(abs(total) <= tol.rank * sum(abs(N), 1)) = 0;
N(pivot, :) = -total;
end
