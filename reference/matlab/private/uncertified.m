function uncertified(reason)
%UNCERTIFIED Refuse to return an answer to (2.5) that has not been verified.
error('hbot:uncertified', ['S2 could not be certified: %s. Check A for ' ...
    'nearly dependent columns, or pass a solver as opts.compress.'], reason);
end
