C     COPYING REALS THROUGH INTEGERS IS HARMLESS.
      DIMENSION A(2), B(2)
C     BLAME float-precision
      A(1) = SQRT(3.)
      A(2) = 2.
      CALL MOVE (A, B, 2)
      PRINT 1, B
    1 FORMAT (1X,2F16.12)
      END
      SUBROUTINE MOVE (I, J, N)
      DIMENSION I(N), J(N)
      DO 10 K = 1, N
   10 J(K) = I(K)
      END
