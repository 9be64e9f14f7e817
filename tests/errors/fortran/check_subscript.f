C     oldiron: --check
      DIMENSION M(3,4)
      CALL FILL (M,3)
      END
      SUBROUTINE FILL (M,N)
      DIMENSION M(N,1)
      DO 1 I = 1, 4
    1 M(I,I) = I
      END
