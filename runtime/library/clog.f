C     THE LOGARITHM WHOSE IMAGINARY PART IS ABOVE -PI AND UP TO PI.
      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      {include times}
      X = {RE}(Z)
      Y = {IM}(Z)
      R = {CABS}(Z)
      IF (R .EQ. 0.0) {fail Pole R}
      IF (R .GT. 0.625 .AND. R .LT. 2.0) GO TO 10
      {NAME} = {CMPLX}({LOG}(R), {ATN2}(Y, X))
      RETURN
C     NEAR THE UNIT CIRCLE, WORK FROM D = R*R - 1 WITHOUT ROUNDING R.
   10 A = {ABS}(X)
      B = {ABS}(Y)
      IF (A .LT. B) A = B
      IF (A .EQ. B) B = {ABS}(X)
      A = (A - 0.5) - 0.5
      D = (A + A) + (TIMES(A, A) + TIMES(B, B))
      U = 1.0 + D
      D = {LOG}(U) + (D - ((U - 0.5) - 0.5))/U
      {NAME} = {CMPLX}(0.5*D, {ATN2}(Y, X))
      RETURN
      END
