C     oldiron: --model s370
      COMPLEX*16 Z
      Z = (3.D0,4.D0)
      WRITE (6,1) ARSIN(.5), DARCOS(.5D0), COTAN(1.), SINH(1.),
     +  DCOSH(1.D0), DFLOAT(3), GAMMA(5.), ALGAMA(3.), ERF(1.),
     +  DERFC(1.D0), CDABS(Z), CDSQRT(Z), DCONJG(Z), DIMAG(Z),
     +  CDLOG(Z), Z/(0.D0,2.D0), Z**2
    1 FORMAT (1X,8F7.3)
      END
