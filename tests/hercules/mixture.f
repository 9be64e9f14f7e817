C     INTEGER, REAL, DOUBLE AND COMPLEX WORK, WITH CALLS AND THE LIBRARY.
      PROGRAM MIX
      COMMON /WORK/ A(40, 40), K(500)
      DOUBLE PRECISION D
      COMPLEX Z
      LOGICAL ODD
      N = 7
      DO 10 I = 1, 500
      N = MOD(N * 421 + 1663, 7875)
   10 K(I) = N - 4000
      CALL SORT(K, 500)
      D = 0
      Z = (1.0, 0.0)
      DO 30 I = 1, 40
      DO 20 J = 1, 40
      ODD = I + J .NE. (I + J) / 2 * 2
      A(I, J) = FLOAT(K(12 * I + J / 2)) / FLOAT(I + J)
      IF (ODD) A(I, J) = -A(I, J)
   20 D = D + DBLE(A(I, J)) ** 2 / 3.0D0
   30 Z = Z * CMPLX(COS(A(I, I)), SIN(A(I, I))) / SQRT(1.5)
      D = DSQRT(D) + DLOG(D)
      M = IFIX(CABS(Z) * 1.0E6)
      WRITE (6, 40) M, D
   40 FORMAT (I10, D20.10)
      END

      SUBROUTINE SORT(L, N)
      DIMENSION L(N)
      DO 30 I = 2, N
      M = L(I)
      J = I
   10 IF (L(J - 1) - M) 30, 30, 20
   20 L(J) = L(J - 1)
      J = J - 1
      IF (J .GT. 1) GO TO 10
   30 L(J) = M
      END
