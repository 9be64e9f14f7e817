      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      IF (X .GT. {log-most}) {fail Overflow X}
      {NAME} = {EXP2}(X, {0})
      RETURN
      END
