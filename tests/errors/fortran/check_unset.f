C     oldiron: --check
      DIMENSION A(3)
      A(1) = 1. $ A(3) = 3.
      X = SUM(A)
      END
      FUNCTION SUM (A)
      DIMENSION A(3)
      SUM = 0.
      DO 1 I = 1, 3
    1 SUM = SUM + A(I)
      END
