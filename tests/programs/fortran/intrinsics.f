C     THE FUNCTIONS OF TABLES 3 AND 4.
      COMPLEX C
      DOUBLE PRECISION D
      C = (3.,-4.) $ D = -2.5D0 $ X = -2.5 $ I = -7
      PRINT 1, IABS(I), INT(X), IDINT(D), MOD(I,4), MAX0(I,2,1),
     +  MAX1(X,1.5), MIN0(I,2), MIN1(X,1.), IFIX(X), ISIGN(3,I),
     +  IDIM(3,I), IDIM(I,3)
      PRINT 2, ABS(X), DABS(D), AINT(X), AMOD(X,2.), AMAX0(I,2),
     +  AMAX1(X,1.,0.), DMAX1(D,1.D0), AMIN0(I,2), AMIN1(X,1.),
     +  DMIN1(D,1.D0), FLOAT(I), SIGN(3.,X), DSIGN(D,1.D0), DIM(1.,X),
     +  SNGL(D), REAL(C), AIMAG(C), DBLE(X), CMPLX(1.,X), CONJG(C)
      PRINT 2, EXP(1.), DEXP(1.D0), ALOG(10.), DLOG(2.D0), ALOG10(1.E3),
     +  DLOG10(2.D0), SIN(1.), DSIN(1.D0), COS(1.), DCOS(1.D0),
     +  TANH(1.), SQRT(2.), DSQRT(3.D0), ATAN(1.), DATAN(2.D0),
     +  ATAN2(1.,-1.), DATAN2(-1.D0,1.D0), DMOD(D,2.D0), CABS(C),
     +  ACOS(.5), ASIN(.5), TAN(1.)
      PRINT 2, CSQRT(C), CLOG(C), CEXP((1.,1.)), CSIN((1.,1.)),
     +  CCOS((1.,1.))
    1 FORMAT (1X,12I3)
    2 FORMAT (1X,8F7.3)
      END
