function [A, y, k] = check_problem(A, y, k)
%CHECK_PROBLEM Validate the data and return them as full doubles, y as a column.
require(ismatrix(A) && ~isempty(A) && is_real_vector(A(:), numel(A)), ...
    'The matrix must be nonempty, real and finite.');
[m, n] = size(A);
require(is_real_vector(y, m), 'y must be a finite real vector of length %d.', m);
require(is_real_vector(k, 1) && k == round(k) && k >= 1 && k <= n, ...
    'k must be an integer from 1 to %d.', n);
A = full(double(A));
y = full(double(y(:)));
k = full(double(k));
end
