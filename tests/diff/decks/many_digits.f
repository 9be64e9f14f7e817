C     TWO VALUES ARE INEXACT, AND ONLY THE LATER IS PRINTED FAR ENOUGH.
      DIMENSION A(3)
      A(1) = 2./7.
C     BLAME float-precision
      A(2) = 1./3.
      A(3) = 5./9.
      CALL SHOW (A)
      END
      SUBROUTINE SHOW (V)
      DIMENSION V(3)
      PRINT 1, V
    1 FORMAT (1X,F6.2,F16.12,F6.2)
      END
