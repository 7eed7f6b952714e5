function w = compress(A, v, y, k, opts)
%COMPRESS S2 by the chosen solver, using A*(v .* w) = (A*diag(v))*w.
solver = opts.compress;
w = solver(A .* v', y, k);
if ~is_real_vector(w, numel(v))
    error('hbot:badCompress', ...
        'opts.compress must return %d finite real weights.', numel(v));
end
w = full(double(w(:)));
end
