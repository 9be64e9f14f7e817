C     oldiron: --check --model ge635
      N = 35
      I = (-2)**N
      I = 2**N
      END
