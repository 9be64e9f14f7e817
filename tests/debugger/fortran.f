      PROGRAM SUMS
      DIMENSION K(2,3)
      COMMON /WORK/ TOTAL
      LOGICAL DONE
      DOUBLE PRECISION D
      COMPLEX Z
      DATA NAME/4HIRON/, D/-0.125D0/, Z/(1.5,-2.0)/
      DO 20 I = 1, 3
      K(1,I) = I
      IF (I .EQ. 2) GO TO 20
      K(2,I) = -I
   20 CONTINUE
      CALL ADD(K, 6)
      DONE = .TRUE.
      GO TO 40
   30 N = ISQ(7)
      PRINT 50, N
      N = N/K(2,2)
      STOP
   40 GO TO 30
   50 FORMAT(1X,I3)
      END
      SUBROUTINE ADD(L, M)
      DIMENSION L(M)
      COMMON /WORK/ SUM
      DO 10 J = 1, M
   10 SUM = SUM + L(J)*0.25
      END
      FUNCTION ISQ(I)
      ISQ = I*I
      END
