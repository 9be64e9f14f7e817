C     THE ARCSINE, OR THE ARCCOSINE, FROM TWO SIDES OF THE TRIANGLE.
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      A = {ABS}(X)
      IF (A .GT. 1.0) {fail BeyondOne X}
      S = 1.0 - A*A
      D = (0.5 - A) + 0.5
      IF (A .GT. 0.5) S = (D + D) - D*D
      S = {SQRT}(S)
      IF ({SECOND}) {NAME} = {ATN2}(S, X)
      IF (.NOT. {SECOND}) {NAME} = {ATN2}(X, S)
      RETURN
      END
