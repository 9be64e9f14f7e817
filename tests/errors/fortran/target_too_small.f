C     oldiron: --target ge635
      COMMON /GRID/ U(300,300), V(300,300)
      DIMENSION W(5000)
      U(1,1) = W(N)
      END
