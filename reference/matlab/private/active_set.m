function [w, r, pinned] = active_set(B, y, k)
%ACTIVE_SET One minimiser of norm(y - B*w) with sum(w) = k and 0 <= w <= 1.
%   r is the residual. pinned marks the weights that a nonzero multiplier holds
%   on their bound in every minimiser.
%
%   Weights are freed one at a time, as in nonnegative least squares, so the
%   fit of the free weights is always unique. At least one stays free, even on
%   a bound, to carry the multiplier of the sum.

tol = tolerances();
n = size(B, 2);
norms = column_norms(B)';
[~, order] = sort(B'*y, 'descend');
w = zeros(n, 1);
w(order(1:k)) = 1;
free = false(n, 1);
free(order(k)) = true;
visited = false(2*n, 0);
allowance = 1;

for step = 1:tol.pivots_per_column * n
    [target, r, Q, pivot] = fit_free(B, y, k, w, free, norms);
    outside = find(target < 0 | target > 1);
    if ~isempty(outside)
        % Go towards the fit until the first weight meets its bound.
        bounds = double(target(outside) > 1);
        [t, first] = min((bounds - w(outside)) ./ (target(outside) - w(outside)));
        w = min(max(w + t*(target - w), 0), 1);
        w(outside(first)) = bounds(first);
        free(outside(first)) = false;
        continue
    end
    w = target;

    % A cycle means that rounding passed for descent, so allow for more of it.
    state = [free; ~free & w == 1];
    if any(all(visited == state, 1))
        allowance = 2 * allowance;
        visited = false(2*n, 0);
    end
    visited(:, end + 1) = state;

    % Z(:, i) is what w(i) can do to the residual that the free weights cannot.
    Z = B - B(:, pivot);
    Z = Z - Q*(Q'*Z);
    reach = column_norms(Z)';
    sizes = max(norms, norms(pivot));
    noise = tol.noise * (norm(y) + norms'*w);
    descent = (1 - 2*w) .* (Z'*r);
    rounding = allowance * (noise*reach + tol.noise*norm(r)*sizes);
    independent = ~free & reach > tol.rank*sizes;
    entering = find(independent & descent > rounding);
    if isempty(entering)
        pinned = independent & descent < -tol.clear_multiplier*rounding;
        w = snap(B, y, k, w, norms, noise);
        return
    end
    [~, best] = max(descent(entering) ./ reach(entering));
    free(entering(best)) = true;
end
uncertified('the active-set method did not finish');
end


function [w, r, Q, pivot] = fit_free(B, y, k, w, free, norms)
% Least squares in the free weights, without their bounds. The sum eliminates
% the shortest column, since subtracting a long one would erase short ones.
others = find(free);
[~, shortest] = min(norms(others));
pivot = others(shortest);
others(shortest) = [];
w(free) = 0;
w(pivot) = k - sum(w);
r = y - B*w;
Q = zeros(size(B, 1), 0);
if isempty(others)
    return
end
[Q, R] = qr((B(:, others) - B(:, pivot)) ./ norms(others)', 0);
w(others) = (R \ (Q'*r)) ./ norms(others);
w(pivot) = w(pivot) - sum(w(others));
% The second projection makes r orthogonal to Q even when r is tiny.
r = r - Q*(Q'*r);
r = r - Q*(Q'*r);
end


function w = snap(B, y, k, w, norms, noise)
% A weight on a bound with a zero multiplier comes out a rounding away from it.
tol = tolerances();
for width = tol.snap
    free = min(w, 1 - w) > width;
    trial = round(w);
    if isequal(trial(~free), w(~free))
        return
    end
    if any(free)
        trial = fit_free(B, y, k, trial, free, norms);
    end
    if all(trial >= 0 & trial <= 1) && norm(B*(trial - w)) <= tol.snap_noise*noise
        w = trial;
        return
    end
end
end
