$SIGNON ABCD
$RUN *WATFOR
$COMPILE PAGES=5
C     oldiron: --model s370
      DIMENSION A(3)
      READ, N, A
      PRINT, N, A(1)+A(3)
      WRITE (6,1) N**2, 'IS', SQRT(A(2))
    1 FORMAT (I4,1X,A2,F4.1)
      STOP
      END
$DATA
5, 2*4. 1.5
$STOP
$SIGNOFF
