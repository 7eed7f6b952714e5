function [w, gap] = hbot_center(B, y, k)
%HBOT_CENTER Solve the relaxed S2, (2.5), under the centre rule.
%   w = HBOT_CENTER(B, y, k) minimises norm(y - B*w) subject to sum(w) = k and
%   0 <= w <= 1. The paper does not say which minimiser to take. This is their
%   analytic centre: it maximises sum(log(w) + log(1 - w)) over the weights
%   that the optimal set does not pin to a bound. Pinned weights are exactly
%   0 or 1.
%
%   [w, gap] = HBOT_CENTER(B, y, k) also bounds the excess of the squared
%   residual over the optimum, relative to the squared size of the data. An
%   answer that cannot be certified raises the error hbot:uncertified.
%
%   Weights are typically accurate to 1e-11 or better. Rounding in the data
%   allows only about eps/c where a column is c times the size of y, or where
%   the optimal set is only c thick.
%
%   See also HBROT, HBROTP, HBOT_BINARY.

[B, y, k] = check_problem(B, y, k);
[B, y] = rescale_problem(B, y);

[w, ~, pinned] = active_set(B, y, k);
[w, movable, N] = relative_interior(B, w, ~pinned);
if ~isempty(N)
    w(movable) = analytic_center(w(movable), N);
end
gap = certify(B, y, k, w);
end


function [w, movable, N] = relative_interior(B, w, candidates)
% Move the minimiser w off every bound that the optimal set allows it to leave.
% All minimisers share B*w, so they differ from w by N*c in w(movable).
tol = tolerances();
movable = find(candidates);
while true
    N = null_directions(B(:, movable));
    moves = any(N, 2);
    movable = movable(moves);
    N = N(moves, :);
    bound = find(w(movable) == 0 | w(movable) == 1);
    if isempty(bound)
        return
    end

    % N*c leaves all these bounds at once if G*c > 0.
    G = (1 - 2*w(movable(bound))) .* N(bound, :);
    G = G ./ column_norms(G')';
    c = pinv(G, tol.cone) * ones(numel(bound), 1);
    if all(G*c > 0.5)
        break
    end

    % Gordan's alternative: the point nearest 0 in the convex hull of the rows
    % is either such a c, or 0, and then the rows that make it up are pinned.
    [z, r] = active_set(G', zeros(size(G, 2), 1), 1);
    c = -r;
    if norm(c) > tol.cone && all(G*c > 0)
        break
    end
    movable(bound(z > tol.hull_weight)) = [];
end

d = N*c;
room = w(movable);
room(d > 0) = 1 - room(d > 0);
w(movable) = w(movable) + 0.5 * min(room ./ abs(d)) * d;
end


function gap = certify(B, y, k, w)
% By convexity the optimum is at least the minimum of the tangent plane over
% the polytope, and it is also at least 0.
tol = tolerances();
r = y - B*w;
g = -2 * (B'*r);
ascending = sort(g);
gap = max(0, min(g'*w - sum(ascending(1:k)), r'*r));
gap = gap / max(problem_scale(B, y, k)^2, realmin);
feasible = all(w >= 0 & w <= 1) && abs(sum(w) - k) <= tol.weight_sum * k;
if ~(feasible && gap <= tol.gap)
    uncertified(sprintf('the relative gap is %.1e and sum(w) - k is %.1e', ...
        gap, sum(w) - k));
end
end
