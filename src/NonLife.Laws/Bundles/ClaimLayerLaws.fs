module internal NonLife.Laws.ClaimLayerLaws

let all: Law list = []
