      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      A = {ABS}(X)
      IF (A .GE. 1.0) GO TO 10
      Z = X*X
      {polynomial P sinh Z}
      {polynomial Q cosh Z}
      {NAME} = X
      IF (Z .GE. {2^-p}) {NAME} = X - X*Z*(Q - P)/(1.0 + Z*Q)
      RETURN
   10 T = 1.0
      IF (A .LT. 0.5*{log-2^p}) T = 1.0 - 2.0/({EXP}(A)**2 + 1.0)
      IF (X .LT. 0.0) T = -T
      {NAME} = T
      RETURN
      END
