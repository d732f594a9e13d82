<tool id="stemloom_epm_chain" name="Stemloom chain matches" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>picks the best set of exact matches that fit together</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="2518"/>
    <command><![CDATA[
        #set $datasets = [$records]
        @LINKS@
        stemloom epm
        @RECORDS@
        --select chain
        --weight $weight
        --format json -o '$result' --also tsv '$table'
        @COMMON@
    ]]></command>
    <inputs>
        <param name="records" type="data" format="@RNA_FORMATS@" multiple="true" label="Matches" help="The output of Stemloom find matches; or RNAs, whose matches are then found first."/>
        <param argument="--weight" type="select" label="Prefer">
            <option value="score" selected="true">The highest total score</option>
            <option value="size">The most matched bases</option>
            <option value="size-squared">A few large matches</option>
        </param>
        <expand macro="extras"/>
    </inputs>
    <outputs>
        <expand macro="table" what="matches"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="records" value="trna.dbn"/>
            <expand macro="has" name="result" ftype="json" text="&quot;matched_bases&quot;: 40"/>
            <expand macro="has" name="table" ftype="tabular" text="alanine\tleucine"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Picks the best matches that neither overlap nor cross, and shows them in the same colours on both
structures. *Stemloom align* takes the chain as positions that must be aligned.

**Example**

The alanine and leucine tRNAs of *E. coli* chain 40 bases in 10 matches. The largest is most of the T arm.
    ]]></help>
    <expand macro="citations">
        <expand macro="heyne"/>
    </expand>
</tool>
