using System.Text;
using System.Text.Json;
using NonLife.JsonForms;
using NonLife.Numerics;

namespace NonLife.Facade.Tests;

public static class ResultDocumentTests
{
    [Test(0)]
    [Test(1024)]
    [Test(1025)]
    [Test(5000)]
    public static void A_list_that_is_written_in_runs_is_the_text_of_one_writer(int count)
    {
        var rows = Enumerable.Range(0, count).Select(row => new { Name = $"é{row}", Values = new[] { row / 3.0 } }).ToArray();
        var document = new ResultDocument([new { Total = 1.5, Rows = rows }, new { Last = "x" }], ExecutionModule.allCores);
        var expected =
            "before"
            + JsonSerializer.Serialize(
                new
                {
                    Total = 1.5,
                    Rows = rows,
                    Last = "x",
                },
                ResultJson.Options
            )
            + "\n";
        using var text = new StringWriter();
        using var bytes = new MemoryStream();
        using var piped = new StreamWriter(bytes, new UTF8Encoding(false));
        foreach (var output in new TextWriter[] { text, piped })
        {
            output.Write("before");
            document.WriteTo(output);
        }

        Assert.Equal((expected, expected), (text.ToString(), Encoding.UTF8.GetString(bytes.ToArray())));
    }
}
