* oldiron: --target ge635
START  LDQ     7,DL
       DIV     NONE
       TRA     0,1
NONE   DEC     0
       END     START
