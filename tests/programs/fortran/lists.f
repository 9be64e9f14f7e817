C     IMPLIED DO, LISTS IN PARENTHESES, AND A COUNT READ IN THE SAME LIST.
      DIMENSION M(2,3), K(5)
      READ 1, N, (K(I),I=1,N), ((M(I,J),J=1,3),I=1,2)
      PRINT 2, (N,K(N)), M
      PRINT 2, (I,(M(I,J),J=1,3,2),I=1,2), (N+1)*2
    1 FORMAT (20I1)
    2 FORMAT (1X,8I2)
      END
