for (const element of document.querySelectorAll(".chart")) {
    const { data, layout } = JSON.parse(element.dataset.figure);
    Plotly.newPlot(element, data, layout, { responsive: true, displaylogo: false });
}
