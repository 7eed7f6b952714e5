function w = hbot_cvx(B, y, k)
%HBOT_CVX Solve the relaxed S2, (2.5), with CVX, as the paper's authors did.
%   Pass it to HBROT or HBROTP as struct('compress', @hbot_cvx). It needs your
%   own CVX, and takes the solver chosen with cvx_solver. The answer is that
%   solver's minimiser, which is not the analytic centre.
%
%   See also HBROTP, HBOT_CENTER.

if exist('cvx_begin', 'file') ~= 2
    error('hbot:noCvx', 'CVX is not on the path. Install it, and run cvx_setup.');
end
n = size(B, 2); %#ok<NASGU>
cvx_begin quiet
variable w(n)
minimize(norm(y - B*w));
sum(w) == k; %#ok<EQEFF>
0 <= w; %#ok<VUNUS>
w <= 1; %#ok<VUNUS>
cvx_end
if strcmp(cvx_status, 'Inaccurate/Solved')
    warning('hbot:cvxInaccurate', 'CVX solved S2 only inaccurately. Try another cvx_solver.');
elseif ~strcmp(cvx_status, 'Solved')
    error('hbot:cvxFailed', ['CVX ended with the status %s, though S2 always has a solution. ', ...
        'Try another cvx_solver, or rescale A and y.'], cvx_status);
end
end
