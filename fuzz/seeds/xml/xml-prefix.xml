<a><xml:b xml:lang="en"/></a>
