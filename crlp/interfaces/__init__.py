"""One file for each library that crlp can stand behind. Importing one imports its library."""
