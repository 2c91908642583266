module internal NonLife.Laws.ClaimSizeLaws

let all: Law list = []
