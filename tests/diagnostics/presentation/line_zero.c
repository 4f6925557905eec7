#line 0
int a = @;
