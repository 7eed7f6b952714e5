function scale = problem_scale(B, y, k)
%PROBLEM_SCALE The size of the terms of y - B*w, which sets its rounding error.
norms = sort(column_norms(B), 'descend');
scale = max(norm(y), norm(norms(1:k)));
end
