C     THE LOGARITHM WHOSE IMAGINARY PART IS ABOVE -PI AND UP TO PI.
      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      X = {RE}(Z)
      Y = {IM}(Z)
      R = {CABS}(Z)
      IF (R .EQ. 0.0) {fail Pole R}
      IF (R .GT. 0.84375 .AND. R .LT. 1.1875) GO TO 10
      {NAME} = {CMPLX}({LOG}(R), {ATN2}(Y, X))
      RETURN
C     NEAR THE UNIT CIRCLE, WORK FROM D = R*R - 1 WITHOUT ROUNDING R.
   10 A = {ABS}(X)
      B = {ABS}(Y)
      IF (A .LT. B) A = B
      IF (A .EQ. B) B = {ABS}(X)
      D = ((A - 0.5) - 0.5)*(A + 1.0) + B*B
      S = D/(2.0 + D)
      W = S*S
      {polynomial P atanh W}
      {NAME} = {CMPLX}(S + 0.5*S*W*P, {ATN2}(Y, X))
      RETURN
      END
