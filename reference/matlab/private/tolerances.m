function tol = tolerances()
%TOLERANCES Every threshold and limit, with its reason.

% Default stop, relative to norm(y): a few hundred roundings.
tol.stop = 1e-13;
% Binary supports whose residuals are this close, relative to the data, tie.
tol.tie = 1e-13;
% The table of supports has to fit in memory.
tol.max_supports = 5e6;

% Rounding error of y - B*w, relative to the sum of the norms of its terms.
tol.noise = 2 * eps;
% A column this close to the span of others, for its length, depends on them.
tol.rank = 2e-13;
% Columns shorter than this, for the data, count as zero: squares underflow.
tol.underflow = 1e-140;
% A multiplier pins its weight outright only at this many times its rounding
% error. Doubtful ones are left to the test of feasible directions.
tol.clear_multiplier = 1e3;
% Distances from a bound that may be rounding, tried widest first. A weight is
% put on the bound only if that moves B*w by at most snap_noise roundings.
tol.snap = [1e-10, 1e-12, 1e-14];
tol.snap_noise = 4;
% A cone of unit normals that is narrower than this has no interior.
tol.cone = 1e-10;
% Smaller weights in a convex combination may be rounding, and pin nothing.
tol.hull_weight = 1e-7;
% Newton's method squares the decrement, so the step from here is the last.
tol.decrement = 1e-8;
% Far above the steps needed: these only turn a cycle into an error.
tol.pivots_per_column = 100;
tol.newton_steps = 500;

% The certificate: the gap for the squared size of the data, the sum for k.
tol.gap = 1e-12;
tol.weight_sum = 1e-13;
end
