C     Z**ZE, THE PRINCIPAL VALUE.
      FUNCTION {NAME}(Z, ZE)
      IMPLICIT {FLOAT} (A-H,O-Y), {COMPLEX} (Z)
      {COMPLEX} {NAME}, {CEXP}, {CLOG}
      IF ({RE}(Z) .NE. 0.0 .OR. {IM}(Z) .NE. 0.0) GO TO 10
      X = {RE}(ZE)
      IF (X .LE. 0.0) {fail ZeroBase X}
      {NAME} = Z
      RETURN
   10 {NAME} = {CEXP}(ZE*{CLOG}(Z))
      RETURN
      END
