function [B, y] = rescale_problem(B, y)
%RESCALE_PROBLEM Bring the largest entry near 1, so that squares stay in range.
tol = tolerances();
[~, exponent] = log2(max(abs([B(:); y])));
unit = 2^(exponent - 1);    % dividing by a power of two is exact
B = B / unit;
y = y / unit;
B(:, column_norms(B) < tol.underflow) = 0;
end
