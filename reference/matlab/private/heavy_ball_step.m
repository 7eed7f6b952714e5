function u = heavy_ball_step(A, y, x, x_previous, opts)
%HEAVY_BALL_STEP S1, (2.2).
u = x - opts.alpha * (A'*(A*x - y)) + opts.beta * (x - x_previous);
if ~all(isfinite(u))
    error('hbot:diverged', ...
        'The iterates overflowed. Lower alpha or beta, or normalise the columns of A.');
end
end
