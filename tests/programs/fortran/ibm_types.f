C     oldiron: --model s370
C     IMPLICIT, LENGTHS, INITIAL VALUES, Z CONSTANTS AND DOLLAR NAMES.
      IMPLICIT REAL*8 (A-H,$), INTEGER*2 (S), LOGICAL*1 (Q)
      REAL*4 HALF/.5/, WIDE*8/'EIGHT CH'/, V(3)/3*1.5/
      INTEGER*2 H2(2)
      INTEGER WORD/ZC1C2C3C4/, M(2,1,1,1,1,1,2)
      COMPLEX*16 Z
      DIMENSION Q(4)
      EQUIVALENCE (WORD,H2,Q)
      DATA EPS /Z4080000000000000/
      WRITE (6,1) WORD, WORD, H2(2), H2(2), Q(2), WIDE
    1 FORMAT (1X,Z8,1X,A4,I7,1X,A2,1X,A1,1X,A8)
      Q(1) = Q(4)
      S = 40000 - 7233
      S = S + 1
      M(2,1,1,1,1,1,2) = 9
      WRITE (6,2) WORD, S, M(4), WIDE.EQ.'EIGHT CH', H2(2).EQ.'CD'
    2 FORMAT (1X,A4,2I7,2L2)
      $PI = 3.14159265358979
      A$ = F(2.D0)
      Z = (1.D0,2.D0)*DCMPLX(A$,0.D0)
      WRITE (6,3) $PI, Z, EPS*HALF, V(3), ONE()
    3 FORMAT (1X,F16.14,5F6.2)
      WRITE (6,2) 'POW ', 2**3**2
      END
      REAL FUNCTION F*8 (X)
      REAL*8 X
      F = X*X
      RETURN
      END
      FUNCTION ONE ()
      ONE = 1.
      END
