"""For each chapter, a module with what a reader might do to its data.

`check_answer(names)` checks the folded answer to "Change and rerun" against the chapter's variables
after that change. `OTHERS` lists further changes, as code for the end of the data cell.
"""
