c     DEC's tab format, and small letters.
	program tabs
	integer total
	total = 0
	do 10 i = 1,
	1	4
10	total = total + i
	if (total .eq. 10 .and. .true.) write (6,20) total, 1.5e1
20	format (1x,i3,f6.1)
	end
