C     THE ROOT WHOSE REAL PART IS NOT NEGATIVE.
      FUNCTION {NAME}(Z)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}
      X = {RE}(Z)
      Y = {IM}(Z)
      {NAME} = Z
      T = {SQRT}(0.5*{ABS}(X) + 0.5*{CABS}(Z))
      IF (T .EQ. 0.0) RETURN
      U = 0.5*Y/T
      {NAME} = {CMPLX}(T, U)
      IF (X .GE. 0.0) RETURN
      IF (Y .LT. 0.0) T = -T
      {NAME} = {CMPLX}({ABS}(U), T)
      RETURN
      END
