C     oldiron: --target s370 --model native parts/blocks.asm
      COMMON /PRIMES/ K(3) /SUMS/ NONE, ISUM
      CALL ADD
      WRITE (6, 10) K, ISUM
   10 FORMAT (4I3)
      END
