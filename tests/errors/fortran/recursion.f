      CALL A (0)
      END
      SUBROUTINE A (N)
      IF (N.GT.0) CALL B
      END
      SUBROUTINE B
      CALL A (0)
      END
