function w = analytic_center(w, N)
%ANALYTIC_CENTER Maximise sum(log(w) + log(1 - w)) over w + range(N).
%   Newton's method, from a start with 0 < w < 1.

tol = tolerances();
% The slack is kept apart from w, which cannot resolve a small one.
s = 1 - w;
% A start within rounding of 1 has lost its slack; give it a rounding's worth.
s(s == 0) = eps / 4;

for step = 1:tol.newton_steps
    % With the Hessian scaled to the identity, the step is a projection.
    % Sorted rows and pivoted columns keep QR accurate on very thin sets.
    radius = w .* s ./ hypot(w, s);
    gradient = (s - w) ./ hypot(w, s);
    scaled = N ./ radius;
    [~, order] = sort(max(abs(scaled), [], 2), 'descend');
    [Q, ~, ~] = qr(scaled(order, :), 0);
    Q(order, :) = Q;
    coordinates = Q'*gradient;
    decrement = norm(coordinates);
    d = radius .* (Q*coordinates);

    % The barrier is self-concordant, so the damped step is safe, and so is the
    % full step near the centre. Far away, double it while the barrier rises.
    t = 1;
    if decrement > 0.25
        t = 1 / (1 + decrement);
        while barrier(w + 2*t*d, s - 2*t*d) > barrier(w + t*d, s - t*d)
            t = 2*t;
        end
    else
        % Adopt the basis that fits the set here. In the old one, the rounding
        % of each new QR would keep the decrement of a thin set from falling.
        N = radius .* Q;
    end
    w = w + t*d;
    s = s - t*d;
    if decrement <= tol.decrement
        w(s < w) = 1 - s(s < w);
        return
    end
end
uncertified('Newton''s method did not reach the centre');
end


function value = barrier(w, s)
value = sum(log(max(w, 0)) + log(max(s, 0)));
end
