using System.Text;
using NonLife.Data;

namespace NonLife.Cli;

/// <summary>Where a command's report, workbook, rows and model go: each to a file, or one of them to standard output.</summary>
internal static class Outputs
{
    /// <summary>Runs before the job, so that a long fit is not lost to a mistyped folder.</summary>
    public static void Check(string[] outputs, string[] inputs, bool printsJson)
    {
        if (outputs.Count(path => path == Job.Piped) + (printsJson ? 1 : 0) > 1)
        {
            throw new InputException(
                "Standard output can take one result, so only one output may be '-', and not beside --json."
            );
        }

        if (inputs.Count(path => path == Job.Piped) > 1)
        {
            throw new InputException("Standard input can be read once, so only one table may be '-'.");
        }

        var written = Array.FindAll(outputs, path => path != Job.Piped);
        Array.ForEach(written, UserFile.CheckWritable);
        var files = inputs.Select(path => path == Job.Piped ? "/dev/stdin" : TableFile.Split(path).File).Where(File.Exists);
        var taken = files.Select(UserFile.Resolve).ToHashSet(UserFile.PathComparer);
        if (written.FirstOrDefault(path => !SpecialFiles.IsDevice(path) && !taken.Add(UserFile.Resolve(path))) is { } clash)
        {
            throw new InputException(
                $"{clash} is already an input or another output, and would be overwritten. Give this output a name of its own."
            );
        }
    }

    /// <summary>Writes nothing if the output was not asked for.</summary>
    public static void Write(string? path, Terminal terminal, Action<TextWriter> write)
    {
        if (path == Job.Piped)
        {
            write(terminal.Output);
        }
        else if (path is not null)
        {
            UserFile.Write(path, stream =>
            {
                using var text = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
                write(text);
            });
        }
    }

    /// <summary>The same for an output that is not text.</summary>
    public static void WriteBytes(string? path, Terminal terminal, Action<Stream> write)
    {
        if (path == Job.Piped)
        {
            using var output = terminal.BinaryOutput();
            write(output);
        }
        else if (path is not null)
        {
            UserFile.Write(path, write);
        }
    }
}
