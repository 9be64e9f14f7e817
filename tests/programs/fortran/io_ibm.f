C     IBM AND WATFOR: SHORT TYPES, Z, END=, ERR=, DIRECT ACCESS, LISTS.
C     oldiron: --model s370
      INTEGER*2 H(3), G(3)
      LOGICAL*1 B(5), C(5)
      REAL*8 NAME
      COMPLEX Z
      DIMENSION K(9)
      DEFINE FILE 10 (5, 2, U, NEXT), 11 (3, 8, E, NEXT)
      DATA H /1, -2, 300/
      READ (5, 10) B, NAME, I
   10 FORMAT (5A1,A8,Z3)
      WRITE (1) B, H, 1.5
      REWIND 1
      READ (1) C, G, X
      WRITE (6, 20) C, NAME, G, X, I, G(2)
   20 FORMAT (1X,5A1,1X,A8,3I4,F4.1,G5.1,Z5)
      WRITE (10'4) 1, 2, 3
      READ (10'NEXT-1) I, J
      WRITE (11'2, 30) 77
      READ (11'1, 30) L, M
   30 FORMAT (I3)
      WRITE (6, 40) I, J, L, M, NEXT
   40 FORMAT (1X,5I4)
      READ, (K(I), I = 1, 4), Z, X
      PRINT, K(3), K(4), 'AND', Z, X*2., .TRUE.
      READ (5, 30, ERR=50) I
      STOP
   50 READ (5, 30, END=60) (K(I), I = 1, 9)
   60 WRITE (6, 40) I, K(1), K(2)
      END
