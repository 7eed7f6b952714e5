function answer = is_real_vector(v, n)
%IS_REAL_VECTOR True for a row or column of n finite real numbers.
answer = (isnumeric(v) || islogical(v)) && isreal(v) && isvector(v) ...
    && numel(v) == n && all(isfinite(v));
end
