if exists("b:current_syntax")
  finish
endif

syntax iskeyword @,48-57,_,-,'
syntax keyword strategoSection module specification imports signature sorts constructors overlays rules strategies
syntax keyword strategoModifier external extend override internal
syntax keyword strategoKeyword if then else end let in switch case otherwise where with rec sequential when depends
syntax keyword strategoBuiltIn id fail not test all one some prim import-term proceed
syntax match strategoConstructor /\<\u\k*/
syntax match strategoNumber /\<-\?\d\+\(\.\d\+\)\?/
syntax match strategoCharacter /\k\@1<!'\(\\.\|[^']\)'/
syntax region strategoString start=/"/ skip=/\\./ end=/"/
syntax region strategoString start=/\$\[/ skip=/\$[][]\$/ end=/\]/ contains=strategoEscape
syntax region strategoEscape start=/\(\$\[\)\@!\$\@1<!\[/ end=/\]/ contained contains=strategoEscape,strategoString
syntax match strategoComment "//.*"
syntax region strategoComment start="/\*" end="\*/"
" The end of `\R/* s` starts no comment.
syntax match strategoFixpoint "\\\k\+\(, \?\k\+\)* \?/\*"

highlight default link strategoSection PreProc
highlight default link strategoModifier StorageClass
highlight default link strategoKeyword Keyword
highlight default link strategoBuiltIn Function
highlight default link strategoConstructor Type
highlight default link strategoNumber Number
highlight default link strategoCharacter Character
highlight default link strategoString String
highlight default link strategoComment Comment

let b:current_syntax = "stratego"
