function x = hard_threshold(v, k)
%HARD_THRESHOLD H_k. The sort is stable, so ties go to the lower index.
[~, order] = sort(abs(v), 'descend');
x = zeros(size(v));
x(order(1:k)) = v(order(1:k));
end
