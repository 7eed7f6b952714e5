function norms = column_norms(B)
%COLUMN_NORMS The Euclidean norm of each column, as a row.
norms = sqrt(sum(B.^2, 1));
end
