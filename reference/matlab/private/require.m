function require(condition, varargin)
%REQUIRE Reject bad input, with a message in the form SPRINTF takes.
if ~condition
    error('hbot:badInput', varargin{:});
end
end
