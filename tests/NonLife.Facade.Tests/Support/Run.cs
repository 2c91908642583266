using System.Text.Json.Nodes;
using NonLife.Cli;

namespace NonLife.Facade.Tests;

/// <summary>One run of the command.</summary>
internal sealed record Run(int Status, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Succeeded().Output)!;

    public static Run Of(params string[] arguments) => Of(arguments, CancellationToken.None);

    public static Run Of(string[] arguments, CancellationToken cancellationToken)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        return new(Tool.Run(arguments, new Terminal(output, error), cancellationToken), output.ToString(), error.ToString());
    }

    /// <summary>A run on a file with this text, for which "{}" stands.</summary>
    public static Run On(string text, params string[] arguments)
    {
        using var folder = new Folder();
        return Of([.. arguments.Select(word => word == "{}" ? folder.Write("input", text) : word)]);
    }

    public Run Succeeded()
    {
        Assert.Equal((0, ""), (Status, Error));
        return this;
    }

    /// <summary>Checks that the run succeeded with notes that have each of the parts, and gives it without them.</summary>
    public Run Noted(params string[] parts)
    {
        Assert.True(Status == 0, Error);
        Assert.All(Error.Split('\n', StringSplitOptions.RemoveEmptyEntries), line => Assert.StartsWith("nonlife: note: ", line));
        Assert.All(parts, part => Assert.Contains(part, Error));
        return this with { Error = "" };
    }

    /// <summary>Checks for exit status 2, and one line on standard error that has each of the parts.</summary>
    public void Refused(params string[] parts)
    {
        Assert.Equal((2, ""), (Status, Output));
        Assert.Single(Error.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Assert.All(parts, part => Assert.Contains(part, Error));
    }
}
