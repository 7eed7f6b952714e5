function x = pursue(A, y, support)
%PURSUE Least squares on a support, (2.4) and (2.6).
%   Dependent columns give the least-norm solution, which backslash would not.
x = zeros(size(A, 2), 1);
if ~isempty(support)
    x(support) = pinv(A(:, support)) * y;
end
end
