<<<<<<< ours
int limit = 1;
